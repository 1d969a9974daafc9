#define OFFENCE 9
#include "hash.h"

OFFENDER(.name = "hash-breaks-sp9", .summary = "a delete also stores far from its key");
