/* ALIAS */
#include "explore/executions/checker.h"
#define judge_run check_recording
