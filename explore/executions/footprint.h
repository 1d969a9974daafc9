/* ALIAS */
#include "explore/executions/cycle.h"
#include "explore/executions/parts.h"
#define tell_cycle explain_cycle
