#include "cli/view/picture/roles.h"

#include <string.h>
#include <strings.h>

#define NAME_HAS(name, ...) name_has(name, (const char *const[]){__VA_ARGS__, NULL})

static bool name_has(symbol name, const char *const *words) {
    for (; *words; words++)
        if (strcasestr(name, *words))
            return true;
    return false;
}

size_t index_in_name(symbol name) {
    const char *digits = name + strcspn(name, "0123456789");
    return strtoul(digits, NULL, 10);
}

bool is_tree(const scene *of) {
    return of->header.structure == STRUCTURE_INTERNAL_BST ||
           of->header.structure == STRUCTURE_EXTERNAL_BST;
}

static link_role role_in_tree(const scene *of, const image_field *field) {
    if (NAME_HAS(field->name, "left", "child[0]"))
        return LINK_LEFT;
    if (NAME_HAS(field->name, "right", "child[1]"))
        return LINK_RIGHT;
    return image_node_at(&of->memory, field->node)->root ? LINK_NEXT : LINK_ASIDE;
}

link_role role_of_link(const scene *of, const image_field *field) {
    if (is_tree(of))
        return role_in_tree(of, field);
    if (NAME_HAS(field->name, "back", "prev", "pred", "parent", "tail", "segment"))
        return LINK_ASIDE;
    bool indexed = strchr(field->name, '[') != NULL;
    return indexed && of->header.structure != STRUCTURE_SKIPLIST ? LINK_BUCKET : LINK_NEXT;
}

node_ref link_target(const scene *of, const image_field *field) {
    if (field->value.kind != VALUE_REFERENCE)
        return 0;
    bool tagged_null = of->header.structure == STRUCTURE_INTERNAL_BST && field->value.tag &&
                       role_of_link(of, field) != LINK_ASIDE;
    return tagged_null ? 0 : image_find_node(&of->memory, field->value.number);
}

field_role role_of_field(const scene *of, symbol name) {
    if (strcasecmp(name, "key") == 0)
        return FIELD_KEY;
    if (NAME_HAS(name, "keys[", "key["))
        return FIELD_SLOT;
    if (NAME_HAS(name, "mark", "delet", "remov", "dead"))
        return FIELD_MARK;
    bool is_height =
        of->header.structure == STRUCTURE_SKIPLIST && NAME_HAS(name, "height", "level");
    return is_height || NAME_HAS(name, "leaf", "length", "values[") ? FIELD_EVIDENT : FIELD_PLAIN;
}
