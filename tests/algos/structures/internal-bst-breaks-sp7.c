#define OFFENCE 7
#include "internal-bst.h"

OFFENDER(.name = "internal-bst-breaks-sp7",
         .summary = "an update restarts because a distant key has changed");
