"""The Streamlit side: the one page that all five topics share."""
