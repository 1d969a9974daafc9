#define OFFENCE 3
#include "skiplist.h"

OFFENDER(.name = "skiplist-breaks-sp3",
         .summary = "a search that finds its key looks for it again");
