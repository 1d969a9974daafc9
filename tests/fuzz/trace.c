/* Any file: encodings, gzip, the JSON splitter, the decoders and the auditor behind them. */
#include "tests/fuzz/audit_file.h"

int LLVMFuzzerTestOneInput(const uint8_t *bytes, size_t size) {
    fuzz_file("", bytes, size);
    return 0;
}
