/* The sequential walk of an external tree's updates. Include it after bst/external.h. */
#ifndef BST_PLAIN_WALK_H
#define BST_PLAIN_WALK_H

static inline path locate(tree *set, cset_key key) {
    edge above = {0};
    edge down = {READ(set->root), LEFT};
    LOOP(above, down) {
        node *curr = READ(*link_at(down));
        cset_key seen = READ(curr->key);
        if (READ(curr->is_leaf))
            return (path){above, down, curr, seen};
        above = down;
        down = toward(key, curr, seen);
    }
}

#endif
