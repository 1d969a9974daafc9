#include "frontend/cset_h/compiler.h" /* ALIAS */
