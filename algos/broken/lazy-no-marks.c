/* Broken on purpose: the lazy list, validating the link and not the marks.
 *
 * A deleted node keeps its link, so it passes. An update behind it changes a node that is no
 * longer in the list.
 */
#define REPLACE_validate
#include "list/lazy.c"

static bool validate(window w) {
    return READ(w.prev->next) == w.curr; /* the flaw */
}

SET_ALGORITHM(list, create, insert_key, delete_key, search_key, .name = "lazy-no-marks",
              .summary = "lazy, validating without the marks",
              .flaw = "an insert behind a deleted node is lost");
