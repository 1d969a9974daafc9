/* ALIAS */
#include "explore/executions/parts.h"
