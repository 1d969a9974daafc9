#include "base/files.h" /* ALIAS */
