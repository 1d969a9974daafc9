/* SP7; sp_audit/rules/restart.h explains the rule.
 *
 * The auditor asks since when a key has been untouched. Here each active update has instead the set
 * of keys that have been steady since its invoke. On the list 10 → 20 → 30, insert 15 starts with
 * {20}; if a delete 20 is then invoked, its set becomes empty, and every rival beyond 20 is a
 * neighbour. Only keys that an operation can name are in the set: any other is steady if linked.
 *
 * In a tree, an update also notes its footprint, unless no key of the search is farther from its
 * own than the next.
 *
 * An update that has returned but is still active keeps its notes under thread 0, on the deleted
 * node that keeps it active. When it stops being active, each update that it was a rival of notes
 * either that it had a neighbour, after which no rival matters, or the keys that may separate the
 * two. */
#ifndef EXPLORE_MONITORS_SP_RESTART_H
#define EXPLORE_MONITORS_SP_RESTART_H

#include "explore/monitors/sp/step.h"

void rivals_invoke(sp_step *step);
void rivals_begin_parse(sp_step *step, bool keeps_rivals);
/* Any write to a published node. */
void rivals_follow(sp_step *step);
void rivals_end_modify(sp_step *step, bool restarts);
void rivals_return(sp_step *step);
/* The deleted node is no longer linked, or lives again, or passes its deletion to `heir`. */
void rivals_release(sp_step *step, uint32_t node, uint32_t heir);

#endif
