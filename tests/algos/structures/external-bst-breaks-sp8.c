#define OFFENCE 8
#include "external-bst.h"

OFFENDER(.name = "external-bst-breaks-sp8", .summary = "an insert makes one store too many");
