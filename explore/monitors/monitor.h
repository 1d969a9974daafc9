#include "explore/monitors/sp/monitor.h" /* ALIAS */
