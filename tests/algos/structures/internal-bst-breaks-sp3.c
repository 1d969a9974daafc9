#define OFFENCE 3
#include "internal-bst.h"

OFFENDER(.name = "internal-bst-breaks-sp3",
         .summary = "a search that finds its key looks for it again");
