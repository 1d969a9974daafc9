#include "sp_audit/image/wording.h" /* ALIAS */
