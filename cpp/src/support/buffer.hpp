#pragma once

#include <cstddef>
#include <memory>
#include <new>

namespace recflow::detail {

/// A cache-aligned array that is not initialised, so that a long one costs nothing until a loop
/// that can be interrupted fills it.
template <class T>
class Buffer {
public:
    Buffer() = default;
    explicit Buffer(std::size_t size)
        : data_(static_cast<T*>(::operator new(bytes(size), alignment))) {}

    T* data() const { return data_.get(); }
    T& operator[](std::size_t index) const { return data_.get()[index]; }

private:
    static constexpr std::align_val_t alignment{64};
    static std::size_t bytes(std::size_t size) {
        if (size > static_cast<std::size_t>(-1) / 2 / sizeof(T)) throw std::bad_alloc();
        return size * sizeof(T);
    }
    struct Release {
        void operator()(T* data) const { ::operator delete(data, alignment); }
    };
    std::unique_ptr<T, Release> data_;
};

/// A buffer that is used again and again, and only ever grows.
template <class T>
class Scratch {
public:
    /// What it held is lost if it has to grow.
    T* reserve(std::size_t size) {
        if (size > size_) {
            buffer_ = Buffer<T>(size);
            size_ = size;
        }
        return data();
    }
    T* data() const { return buffer_.data(); }
    T& operator[](std::size_t index) const { return buffer_[index]; }

private:
    Buffer<T> buffer_;
    std::size_t size_ = 0;
};

}  // namespace recflow::detail
