#define OFFENCE 3
#include "external-bst.h"

OFFENDER(.name = "external-bst-breaks-sp3",
         .summary = "a search that finds its key looks for it again");
