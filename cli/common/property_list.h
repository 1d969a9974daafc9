#include "report/property_list.h" /* ALIAS */
