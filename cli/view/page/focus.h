/* Which nodes a frame must show, however large the structure is.
 *
 * For an access, they are the nodes that it names. A return or a `contents` names none, and yet it
 * is where a lost insert comes to light. So a witness_focus follows the calls that a witness cites:
 * their keys, and the nodes that they stored to. Its frame then shows those, linked or not. */
#ifndef CLI_VIEW_PAGE_FOCUS_H
#define CLI_VIEW_PAGE_FOCUS_H

#include "cli/view/picture/picture.h"
#include "report/report.h"

typedef struct {
    const witness *shown;
    bool endless; /* it is of a run that never ends */
    key_list keys;
    node_list stored;
    size_t telling; /* how many events were */
} witness_focus;

witness_focus witness_focus_new(property_id broken, const witness *shown);
/* The scene has just taken the event. True if it tells enough to deserve a frame in a long run: a
 * cited call stores or reads an old value, a node with its key is linked or unlinked, or one that
 * it holds is unlinked.
 */
bool witness_focus_take(witness_focus *self, const scene *now, const event *latest);
void witness_focus_free(witness_focus *self);

/* `revealed` is of a witness whose offending event this is, or NULL. The caller frees the nodes. */
picture_focus focus_of_step(const scene *now, const event *step, const witness_focus *revealed);

#endif
