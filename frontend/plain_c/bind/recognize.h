/* Finds what SP1-SP10 need to know of a set: its nodes, keys, sentinels, links and structure.
 *
 * Seven keys are inserted, and then each is searched for. The key is the field in which searches
 * read those numbers, and the node is the struct that has it. A link is a field of a node in which
 * a search read the address of a node. The structure follows from where the links lead:
 *
 *     one rises and one falls, and searches skip keys      a tree; external if keys repeat
 *     an array of them rises                               a skip list
 *     one rises, past every key                            a list
 *     the key picks an element of an array                 a hash table
 *
 * No name of a field or a function decides anything. What is not recognized is said in
 * `missing_shape`, and costs only the rules that need it. */
#ifndef FRONTEND_PLAIN_C_BIND_RECOGNIZE_H
#define FRONTEND_PLAIN_C_BIND_RECOGNIZE_H

#include "frontend/plain_c/bind/directives.h"

/* Fills in `set`, and gives a skip list's program the seeds for its heights. */
void recognize_shape(c_program *code, c_algorithm *set, const directives *said);

#endif
