// GCC 14 and later call this function of libstdc++'s where an exception meets `noexcept`. Earlier
// libstdc++ does not export it, so the static library of a wheel would not link there. Being weak,
// this stand-in gives way to any other definition.
#include <exception>

#if defined(__GLIBCXX__) && defined(__ELF__)
#include <cxxabi.h>

// NOLINTNEXTLINE(bugprone-reserved-identifier)
extern "C" __attribute__((weak, noreturn)) void __cxa_call_terminate(void* thrown) noexcept {
    if (thrown != nullptr) abi::__cxa_begin_catch(thrown);  // so that the handler can name it
    std::terminate();
}
#endif
