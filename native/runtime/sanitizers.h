/* What the sanitizers cannot see for themselves: our pools, and locks written in assembly. */
#ifndef NATIVE_RUNTIME_SANITIZERS_H
#define NATIVE_RUNTIME_SANITIZERS_H

#ifdef __has_feature
#define HAS_FEATURE(name) __has_feature(name)
#else
#define HAS_FEATURE(name) 0
#endif

#if defined(__SANITIZE_ADDRESS__) || HAS_FEATURE(address_sanitizer)
#include <sanitizer/asan_interface.h>
#define UNDER_ADDRESS_SANITIZER true
#define SANITIZER_FORBID(start, size) ASAN_POISON_MEMORY_REGION(start, size)
#define SANITIZER_ALLOW(start, size) ASAN_UNPOISON_MEMORY_REGION(start, size)
#else
#define UNDER_ADDRESS_SANITIZER false
#define SANITIZER_FORBID(start, size) ((void)0)
#define SANITIZER_ALLOW(start, size) ((void)0)
#endif

#if defined(__SANITIZE_THREAD__) || HAS_FEATURE(thread_sanitizer)
#include <sanitizer/tsan_interface.h>
#define UNDER_THREAD_SANITIZER true
#define SANITIZER_ACQUIRE(lock) __tsan_acquire(lock)
#define SANITIZER_RELEASE(lock) __tsan_release(lock)
#else
#define UNDER_THREAD_SANITIZER false
#define SANITIZER_ACQUIRE(lock) ((void)(lock))
#define SANITIZER_RELEASE(lock) ((void)(lock))
#endif

#endif
