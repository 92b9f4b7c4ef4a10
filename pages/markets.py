from lumbung.views.topics.markets import TOPIC
from lumbung.views.web.page import show

show(TOPIC)
