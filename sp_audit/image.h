#include "sp_audit/image/image.h" /* ALIAS */
