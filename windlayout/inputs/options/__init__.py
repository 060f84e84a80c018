"""The declaration of every option, and the project file that can hold them."""
