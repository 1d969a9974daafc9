/* The macros of cset.h by what they take, as choices for c_token_is. */
#ifndef FRONTEND_CSET_H_MACROS_H
#define FRONTEND_CSET_H_MACROS_H

/* The first argument of these is a field, and the second of PROTECT_MACROS. */
#define CAS_MACROS "CAS CAS_EXPLICIT WEAK_CAS_EXPLICIT"
#define FIELD_MACROS                                                                               \
    CAS_MACROS " READ WRITE INIT SWAP FETCH_ADD FETCH_OR READ_EXPLICIT WRITE_EXPLICIT "            \
               "SWAP_EXPLICIT FETCH_ADD_EXPLICIT FETCH_OR_EXPLICIT"
#define PROTECT_MACROS "PROTECT PROTECT_EXPLICIT"
#define LOCK_MACROS                                                                                \
    "LOCK TRYLOCK UNLOCK LOCK_SHARED UNLOCK_SHARED TRY_UPGRADE VERSION TRYLOCK_AT REVERT TRY_SEAL"
#define ACCESS_MACROS FIELD_MACROS " " PROTECT_MACROS " " LOCK_MACROS

/* What follows one of these, in parentheses, is not evaluated. */
#define UNEVALUATING_WORDS "sizeof typeof __typeof __typeof__ _Alignof __alignof__"

#endif
