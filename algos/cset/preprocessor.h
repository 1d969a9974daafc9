/* Preprocessor helpers behind cset.h. */
#ifndef CSET_PREPROCESSOR_H
#define CSET_PREPROCESSOR_H

#define CSET_JOIN_NOW(a, b) a##b
#define CSET_JOIN(a, b) CSET_JOIN_NOW(a, b)
#define CSET_QUOTE_NOW(text) #text
#define CSET_QUOTE(text) CSET_QUOTE_NOW(text)
#define CSET_MAYBE_UNUSED __attribute__((unused))

/* A probe that expands to "~," shifts the arguments, so that `yes` comes second. */
#define CSET_SHIFT_IF_CALLED() ~,
#define CSET_SHIFT_AT_LEVEL_0 ~,
#define CSET_SECOND_NOW(a, b, ...) b
#define CSET_SECOND(...) CSET_SECOND_NOW(__VA_ARGS__)
#define CSET_IF_EMPTY(text, yes, no) CSET_SECOND(CSET_SHIFT_IF_CALLED text() yes, no, ~)
#define CSET_IF_OUTERMOST(yes, no)                                                                 \
    CSET_SECOND(CSET_JOIN(CSET_SHIFT_AT_LEVEL_, __INCLUDE_LEVEL__) yes, no, ~)

/* Expands to m(x, a) for each of up to twelve arguments a. */
#define CSET_EACH(m, x, ...) CSET_JOIN(CSET_EACH_, CSET_COUNT(__VA_ARGS__))(m, x, __VA_ARGS__)
#define CSET_COUNT(...) CSET_THIRTEENTH(__VA_ARGS__, 12, 11, 10, 9, 8, 7, 6, 5, 4, 3, 2, 1, ~)
#define CSET_THIRTEENTH(a, b, c, d, e, f, g, h, i, j, k, l, m, ...) m
#define CSET_EACH_1(m, x, a) m(x, a)
#define CSET_EACH_2(m, x, a, ...) m(x, a) CSET_EACH_1(m, x, __VA_ARGS__)
#define CSET_EACH_3(m, x, a, ...) m(x, a) CSET_EACH_2(m, x, __VA_ARGS__)
#define CSET_EACH_4(m, x, a, ...) m(x, a) CSET_EACH_3(m, x, __VA_ARGS__)
#define CSET_EACH_5(m, x, a, ...) m(x, a) CSET_EACH_4(m, x, __VA_ARGS__)
#define CSET_EACH_6(m, x, a, ...) m(x, a) CSET_EACH_5(m, x, __VA_ARGS__)
#define CSET_EACH_7(m, x, a, ...) m(x, a) CSET_EACH_6(m, x, __VA_ARGS__)
#define CSET_EACH_8(m, x, a, ...) m(x, a) CSET_EACH_7(m, x, __VA_ARGS__)
#define CSET_EACH_9(m, x, a, ...) m(x, a) CSET_EACH_8(m, x, __VA_ARGS__)
#define CSET_EACH_10(m, x, a, ...) m(x, a) CSET_EACH_9(m, x, __VA_ARGS__)
#define CSET_EACH_11(m, x, a, ...) m(x, a) CSET_EACH_10(m, x, __VA_ARGS__)
#define CSET_EACH_12(m, x, a, ...) m(x, a) CSET_EACH_11(m, x, __VA_ARGS__)

#define CSET_NOT_REPLACED(result, name, parameters) static result name parameters
#define CSET_REPLACED(result, name, parameters)                                                    \
    static result name parameters;                                                                 \
    CSET_MAYBE_UNUSED static result original_##name parameters

/* An included algorithm only mentions its functions, which a variant may leave unused. */
#define CSET_MENTION(unused, function) (void)(function);
#define CSET_MENTION_SET(root, create, insert, delete, search, ...)                                \
    CSET_MAYBE_UNUSED static void CSET_JOIN(cset_mention_, __COUNTER__)(void) {                    \
        CSET_EACH(CSET_MENTION, ~, create, insert, delete, search)                                 \
        (void)(cset_algorithm){__VA_ARGS__};                                                       \
    }                                                                                              \
    _Static_assert(true, "takes the semicolon")
#define CSET_MENTION_OBJECT(root, create, ...)                                                     \
    CSET_MENTION_SET(root, create, create, create, create, __VA_ARGS__)

#endif
