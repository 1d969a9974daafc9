#define OFFENCE 8
#include "internal-bst.h"

OFFENDER(.name = "internal-bst-breaks-sp8", .summary = "an insert makes one store too many");
