/* Judges what a set holds, in a state in which no operation is running. */
#ifndef EXPLORE_BFS_CONTENTS_H
#define EXPLORE_BFS_CONTENTS_H

#include "explore/bfs/partition.h"

void judge_contents(partition_searcher *self, uint32_t state);

#endif
