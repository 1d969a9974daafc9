#define OFFENCE 3
#include "hash.h"

OFFENDER(.name = "hash-breaks-sp3", .summary = "a search that finds its key looks for it again");
