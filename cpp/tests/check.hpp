// What the files of the core's tests share.
#pragma once

#include <cstdio>
#include <stdexcept>

inline int passed = 0;
inline int failed = 0;
inline unsigned current_case = 0;

inline void check(bool holds, const char* what, int line) {
    ++(holds ? passed : failed);
    if (!holds) std::printf("line %d, case %u: %s\n", line, current_case, what);
}
#define CHECK(condition) check(condition, #condition, __LINE__)

template <class Error = std::invalid_argument, class Call>
bool throws(const Call& call) {
    try {
        call();
    } catch (const Error&) {
        return true;
    }
    return false;
}

void test_anywhere();
void test_couplings();
void test_lines();
void test_studies();
void test_text();
