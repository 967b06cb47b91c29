print("HELLO, WORLD")
