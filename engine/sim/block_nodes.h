/* How plain C's blocks appear in a trace: as nodes, with the user's names for their fields.
 *
 * Most blocks are one node, whose type is the struct through which it is first accessed. But a pool
 * cuts many nodes from one block, and a list may embed its head in another struct. So a block has
 * parts: the whole, and each struct in it that has the algorithm's node type. An access belongs to
 * the part that it lies in, and a pointer refers to the part that starts where it points.
 *
 * A part is announced by an `alloc` event before the first event that names it. Its key is not
 * known then; the write of its key field tells it. Nothing here changes what a program does. */
#ifndef ENGINE_SIM_BLOCK_NODES_H
#define ENGINE_SIM_BLOCK_NODES_H

#include "engine/semantics/block.h"
#include "engine/sim/heap.h"

/* Gives a new block its whole as a part. `type` may be NULL. */
void block_begin(heap *memory, uint32_t block, const cset_layout *type);

/* Learns what a request that was served shows of types and keys, and gives its event the names and
 * values of a trace. `announce` first gets the parts that it is the first to name. */
void block_event(heap *memory, const cset_request *request, const served_request *served,
                 event *made, event_sink announce);
/* Sets the node and field of an access that is yet to be made, if they are known. */
void block_coming_event(const heap *memory, const cset_request *request, event *coming);

/* Sends the published blocks as set-up events. `written` maps each address that was written to the
 * cset_access of its last write. */
void block_send_image(heap *memory, const map *written, event_sink sink);

/* The part that an address of the heap lies in. */
const block_part *block_part_at(const heap *memory, cset_word address);
/* "20", or "20.next" if `access` is not NULL. */
void block_name(const heap *memory, cset_word address, const cset_access *access, text *name);

#endif
