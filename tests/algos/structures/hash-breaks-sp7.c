#define OFFENCE 7
#include "hash.h"

OFFENDER(.name = "hash-breaks-sp7",
         .summary = "an update restarts because a distant key has changed");
