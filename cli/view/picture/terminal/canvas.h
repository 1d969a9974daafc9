/* A picture as lines of text: what the drawings of each structure share. */
#ifndef CLI_VIEW_PICTURE_TERMINAL_CANVAS_H
#define CLI_VIEW_PICTURE_TERMINAL_CANVAS_H

#include "cli/common/terminal.h"
#include "cli/view/picture/layout.h"

enum { MARGIN = 2 };

typedef enum {
    SIGN_MARK = 1,
    SIGN_LOCK = 2,
    SIGN_UNDER = 4,
    SIGN_BESIDE = 8,
    SIGN_ROUTER = 16
} sign;

typedef struct {
    text *out;
    const picture *of;
    bool *drawn;
    text row, below; /* a line of nodes, and the threads that stand on them */
    unsigned signs;  /* those used, for the legend */
} canvas;

bool *is_drawn(const canvas *self, const picture_node *node);
/* "20✗", "[1 2 3]", "(#7)". */
void add_name(canvas *self, text *to, const picture_node *node);
/* The same with its locks and, if `with_visitors`, who stands there: "20✗[A]◀B". */
void add_node(canvas *self, text *to, const picture_node *node, bool with_visitors);
void add_tag(canvas *self, text *to, uint32_t tag);
/* Adds a node to the row, which it wraps if need be, and points at it for those who stand there. */
void put_node(canvas *self, const picture_node *node);
void end_row(canvas *self);

/* These draw what they can reach from `first`, a linked node. */
void draw_chain(canvas *self, const picture_node *first);
void draw_tree(canvas *self, const picture_node *first);
/* All linked nodes. */
void draw_levels(canvas *self);

#endif
