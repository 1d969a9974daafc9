#define OFFENCE 8
#include "skiplist.h"

OFFENDER(.name = "skiplist-breaks-sp8", .summary = "an insert makes one store too many");
