/* Which algorithms `compare` is asked about. */
#ifndef CLI_SESSION_SUBJECTS_H
#define CLI_SESSION_SUBJECTS_H

#include "cli/common/options.h"
#include "cli/session/session.h"
#include "explore/compare.h"

typedef ARRAY(comparison_subject) subject_list;

/* Those named, and those of --all or --table4; or else the fifteen classic lists. Each comes once,
 * and borrows from `given`. */
bool choose_subjects(const session *current, const arguments *given, subject_list *subjects,
                     problem *why);
bool is_built_in(const cset_algorithm *algorithm);

#endif
