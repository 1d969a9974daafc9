/* Runs clang and cset-llvm, in a temporary folder.
 *
 * cset-llvm lies beside cset, and names the clang whose output it can read. */
#ifndef FRONTEND_PLAIN_C_TOOLCHAIN_H
#define FRONTEND_PLAIN_C_TOOLCHAIN_H

#include "frontend/plain_c/code/code.h"
#include "frontend/plain_c/program.h"

/* If not, the cause says what to install. */
bool has_plain_c_tools(problem *why);
/* Fills a zeroed `code`, and adds the files that were read. */
bool translate_sources(const c_recipe *recipe, ir_code *code, word_list *files, text *messages,
                       problem *why);
bool file_mentions(const char *path, const char *words);

#endif
