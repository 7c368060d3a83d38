"""The models that users build: their constructors, and the methods that fit them."""
