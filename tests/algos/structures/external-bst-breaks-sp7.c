#define OFFENCE 7
#include "external-bst.h"

OFFENDER(.name = "external-bst-breaks-sp7",
         .summary = "an update restarts because a distant key has changed");
