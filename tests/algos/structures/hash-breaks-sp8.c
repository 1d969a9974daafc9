#define OFFENCE 8
#include "hash.h"

OFFENDER(.name = "hash-breaks-sp8", .summary = "an insert makes one store too many");
