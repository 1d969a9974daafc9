#define OFFENCE 7
#include "skiplist.h"

OFFENDER(.name = "skiplist-breaks-sp7",
         .summary = "an update restarts because a distant key has changed");
