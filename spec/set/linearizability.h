#include "spec/history_checker.h" /* ALIAS */
