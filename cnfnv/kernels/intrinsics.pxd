# words.py in C. A kernel that imports `words` cimports this under the same name.

cdef extern from *:
    """
    static inline int cnfnv_count(unsigned long long word) {
    #if defined(__GNUC__) && (defined(__POPCNT__) || defined(__aarch64__))
        return __builtin_popcountll(word);
    #else
    #if defined(__GNUC__) && defined(__x86_64__) && defined(__linux__)
        if (__builtin_expect(__builtin_cpu_supports("popcnt") != 0, 1)) {
            __asm__ volatile("popcnt %0, %0" : "+r"(word) : : "cc");
            return (int) word;
        }
    #endif
        word -= (word >> 1) & 0x5555555555555555ULL;
        word = (word & 0x3333333333333333ULL) + ((word >> 2) & 0x3333333333333333ULL);
        return (int) ((((word + (word >> 4)) & 0x0F0F0F0F0F0F0F0FULL) * 0x0101010101010101ULL) >> 56);
    #endif
    }
    static inline int cnfnv_lowest(unsigned long long word) {
    #if defined(__GNUC__)
        return __builtin_ctzll(word);
    #else
        return cnfnv_count(word ^ (word - 1)) - 1;
    #endif
    }
    static inline int cnfnv_length(unsigned long long word) {
    #if defined(__GNUC__)
        return word ? 64 - __builtin_clzll(word) : 0;
    #else
        int shift;
        for (shift = 1; shift < 64; shift += shift) word |= word >> shift;
        return cnfnv_count(word);
    #endif
    }
    #if defined(__GNUC__)
    #define cnfnv_prefetch(objects, position) __builtin_prefetch(PyList_GET_ITEM(objects, position))
    #else
    #define cnfnv_prefetch(objects, position)
    #endif
    #define cnfnv_bit(number) (1ULL << ((number) & 63))
    """
    int count "cnfnv_count" (unsigned long long word) noexcept
    int length "cnfnv_length" (unsigned long long word) noexcept
    int lowest "cnfnv_lowest" (unsigned long long word) noexcept
    unsigned long long bit "cnfnv_bit" (int number) noexcept
    void prefetch "cnfnv_prefetch" (list objects, int position) noexcept
