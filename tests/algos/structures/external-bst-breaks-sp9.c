#define OFFENCE 9
#include "external-bst.h"

OFFENDER(.name = "external-bst-breaks-sp9", .summary = "a delete also stores far from its key");
