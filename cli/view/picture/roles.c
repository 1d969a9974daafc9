#include "cli/view/picture/roles.h"

#include <string.h>

#define NAME_HAS(name, ...) name_has(name, (const char *const[]){__VA_ARGS__, NULL})

static bool name_has(symbol name, const char *const *words) {
    for (; *words; words++)
        if (strcasestr(name, *words))
            return true;
    return false;
}

bool is_tree(const scene *of) {
    return structures[of->header.structure].is_tree;
}

link_role role_of_link(const scene *of, const image_field *field) {
    if (field->meaning.role == ROLE_BUCKET)
        return LINK_BUCKET;
    if (field->meaning.role == ROLE_LINK)
        return !is_tree(of) ? LINK_NEXT : field->meaning.index ? LINK_RIGHT : LINK_LEFT;
    if (of->form->links.count && !image_node_at(&of->memory, field->node)->root)
        return LINK_ASIDE;
    if (NAME_HAS(field->name, "back", "prev", "pred", "parent", "tail", "segment"))
        return LINK_ASIDE;
    return LINK_NEXT;
}

node_ref link_target(const scene *of, const image_field *field) {
    if (field->value.kind == VALUE_REFERENCE && role_of_link(of, field) == LINK_ASIDE)
        return image_find_node(&of->memory, field->value.number);
    return field->target;
}

field_role role_of_field(const scene *of, symbol name) {
    field_purpose declared = shape_field(of->form, name).role;
    if (declared == ROLE_KEY || declared == ROLE_SLOT)
        return declared == ROLE_KEY ? FIELD_KEY : FIELD_SLOT;
    if (NAME_HAS(name, "mark", "delet", "remov", "dead"))
        return FIELD_MARK;
    return declared == ROLE_HEIGHT || NAME_HAS(name, "leaf", "length", "values[") ? FIELD_EVIDENT
                                                                                  : FIELD_PLAIN;
}
