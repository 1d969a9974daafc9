#define OFFENCE 9
#include "internal-bst.h"

OFFENDER(.name = "internal-bst-breaks-sp9", .summary = "a delete also stores far from its key");
