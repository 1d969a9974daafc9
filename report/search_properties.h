#include "report/property_table.h" /* ALIAS */
