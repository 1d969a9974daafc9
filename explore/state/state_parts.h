/* ALIAS */
#include "explore/state/unpacked.h"
