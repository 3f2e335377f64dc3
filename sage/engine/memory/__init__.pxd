from libc.stdint cimport int64_t

cdef void* allocate(int64_t count, int64_t size, const char* what) except NULL nogil
cdef void* allocate_zeros(int64_t count, int64_t size, const char* what) except NULL nogil
cdef void release(const void* data) noexcept nogil
cdef object as_array(void* data, int64_t count, object dtype)
cdef void* address_of(object array) except? NULL
