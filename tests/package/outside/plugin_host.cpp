extern "C" int renderInPlugin(const char* path);

int main(int, char** arguments) { return renderInPlugin(arguments[1]); }
