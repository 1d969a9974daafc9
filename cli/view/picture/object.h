/* What a picture says of a queue, a stack, a counter or a lock.
 *
 * Such an object has headers, whose fields are its ends and counts (`top`, `tail`, `serving`), and
 * elements, which lead on to one another. An array of values becomes a row of slots. Events do not
 * say which is which, so the fields' names decide. That is a guess, which no verdict depends on.
 * Who holds a lock, and who waits, follows from the calls alone. */
#ifndef CLI_VIEW_PICTURE_OBJECT_H
#define CLI_VIEW_PICTURE_OBJECT_H

#include "cli/view/picture/picture.h"

/* Fills `cells`, `notes` and `round`, and says whether it is a header or has slots. */
void label_object_node(const scene *of, picture_node *node);
/* Once all nodes are labelled: finds the dummy, and the `pointers` to each. */
void relate_object_nodes(picture *self);

/* Whether the field, such as a ring's `head`, is the number of that slot of its node. */
bool points_at_slot(const picture_field *field, size_t slot);

/* Those that hold a lock, or those that wait for it, in the order of their calls. The caller frees
 * the list. */
thread_list lock_threads(const scene *of, bool waiting);
/* "held by A; waiting: B, C", or "free". */
void add_lock_state(text *to, const scene *of);

#endif
