// Preloaded into sanitized tests. The Vulkan loader unloads drivers and layers before LeakSanitizer
// looks, which would turn their globals into leaks, and hide whose the real ones are.
extern "C" __attribute__((visibility("default"))) int dlclose(void* /*handle*/) { return 0; }
