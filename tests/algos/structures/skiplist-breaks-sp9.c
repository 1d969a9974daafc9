#define OFFENCE 9
#include "skiplist.h"

OFFENDER(.name = "skiplist-breaks-sp9", .summary = "a delete also stores far from its key");
