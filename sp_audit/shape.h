#include "sp_audit/image/shape.h" /* ALIAS */
