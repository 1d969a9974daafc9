/* Decides what an event is to the rules, and hands it to those that it concerns. */
#ifndef SP_AUDIT_DISPATCH_H
#define SP_AUDIT_DISPATCH_H

#include "sp_audit/state.h"

/* The image has taken the event. `current` is its thread's operation, or NULL. */
void dispatch(auditor *self, audited_operation *current, const event *next, image_place place);

#endif
