/* The EDN parser, which a comment at the start of a file selects. */
#include "tests/fuzz/audit_file.h"

int LLVMFuzzerTestOneInput(const uint8_t *bytes, size_t size) {
    fuzz_file(";;;;\n", bytes, size);
    return 0;
}
